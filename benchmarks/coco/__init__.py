"""`auto` against CMA-ES and COBYQA on COCO's functions."""
