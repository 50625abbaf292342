"""What all templates are made of, so that they look and behave alike."""
