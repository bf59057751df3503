shared: from the seats folder
info.cabin: economy
