"""The tables, figures and paragraph of a paper, as journals in this field print them."""
