"""What the beam elements share: kinematics, strains and section integration."""
