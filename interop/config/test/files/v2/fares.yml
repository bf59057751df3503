shared: from the v2 folder
