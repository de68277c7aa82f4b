"""Results as HTML: a whole report, or a fragment for a notebook."""
