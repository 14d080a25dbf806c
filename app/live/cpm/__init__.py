"""The server's side of the CPM machines. The bridge controls them; here they are commanded and recorded."""
