"""The paper's claims, checked through the functions and options that users' data goes through."""
