"""How plans and fronts show themselves in a notebook. Plotly is imported only when a figure is drawn."""
