"""Swap search: the selections that bsm-polish returns and that exact sets out to beat."""
