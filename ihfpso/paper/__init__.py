"""The paper's five algorithms, and force rules of a user's own, as a method for islands."""
