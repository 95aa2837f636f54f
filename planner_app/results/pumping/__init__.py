"""What a control room needs of a pumping schedule: its orders by day, its bill, and where it falls short."""
