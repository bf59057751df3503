shared: from application-dev
