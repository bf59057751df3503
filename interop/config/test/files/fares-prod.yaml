shared: from fares-prod
