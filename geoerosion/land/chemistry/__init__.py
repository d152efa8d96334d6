"""Nitrogen, phosphorus, carbon and pesticides in the field. AnnAGNPS prints no equations for them; these are SWAT's."""
