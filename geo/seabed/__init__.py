"""The seabed as a surface: depths under points, and lengths along it."""
