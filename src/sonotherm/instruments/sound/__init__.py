"""The ultrasonic cell: from waveforms to times of flight and speed of sound."""
