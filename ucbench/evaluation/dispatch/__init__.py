"""From a commitment to its outputs, by kind of case. `exact` is right for any; the others are quick ways."""
