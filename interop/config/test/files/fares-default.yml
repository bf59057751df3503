shared: from fares-default
