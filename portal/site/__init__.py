"""What belongs to the site as a whole: menus, error pages, admin and HTTP caching."""
