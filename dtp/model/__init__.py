"""DTPs as users state them: formulas, their syntax and printing, and generators."""
