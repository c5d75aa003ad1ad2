"""Tables as people save them: CSV and xlsx, and the numbers in them."""
