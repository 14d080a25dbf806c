"""Personal EMG thresholds, after Bayraktar (2019), M.Sc. thesis, Izmir Katip Celebi University."""
