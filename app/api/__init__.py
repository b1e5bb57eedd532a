"""HTTP: thin routes over `app.rules`, and what stands in front of them."""
