"""A whole line through the flow: its scene, its velocities, its sections, and the horizons on them."""
