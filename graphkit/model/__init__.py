"""What a study and a result are: typed data and its checks, with no file reading."""
