"""Heat capacity of a liquid, estimated from its fatty-acid composition."""
