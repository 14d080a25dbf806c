"""How well two recordings of one movement agree, after Jastania et al. (2023), doi:10.3390/app132212221."""
