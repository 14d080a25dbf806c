"""A patient's records as a whole: which rows they are, and erasing or merging them."""
