"""Lower bounds on the cost, from small conflicts that share out their members' penalties."""
