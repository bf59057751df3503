shared: from a nested label
