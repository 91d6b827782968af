"""What a range of angles can resolve of a seabed, after Aleardi and Tognarelli."""
