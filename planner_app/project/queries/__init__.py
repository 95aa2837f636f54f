"""Questions about a project that need no solve."""
