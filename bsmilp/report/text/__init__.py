"""Tables, figures and text as they leave the program. Users' labels stay text in all of them."""
