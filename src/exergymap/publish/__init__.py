"""Files and pictures. Draws what it is handed, and computes no physics."""
