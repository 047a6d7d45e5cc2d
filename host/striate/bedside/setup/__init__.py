"""What the carer does before the person writes: amplifier, electrodes, calibration, settings."""
