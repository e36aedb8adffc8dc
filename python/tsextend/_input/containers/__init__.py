"""The first stage of input opens the containers of other libraries, without importing them."""
