"""Read posts, follows, rosters and scores from files as people saved them."""
