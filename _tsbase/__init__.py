"""Private: what `ia`, `dtp` and `tempsearch` share, so that none needs a copy or the others."""
