"""A compiled interior-point method, for a dispatch whose periods touch only their neighbours, as through a store."""
