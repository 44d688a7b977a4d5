"""The method `local`: our local searches, over what they share."""
