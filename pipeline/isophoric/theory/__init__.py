"""The paper's closed forms, by equation."""
