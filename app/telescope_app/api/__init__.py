"""HTTP: thin routes over `telescope_app.rules`, and what stands in front of them."""
