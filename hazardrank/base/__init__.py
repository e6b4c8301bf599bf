"""Small pieces that every other package may use. They import none of them."""
