"""What the browser shows. Only this folder and `app` know the web framework."""
