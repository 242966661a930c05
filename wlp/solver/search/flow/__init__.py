"""The search on the flow: it decides on warehouses and conflicts, and repairs the shipments."""
