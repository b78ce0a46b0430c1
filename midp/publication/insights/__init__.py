"""The routes of the Elexon Insights API, so that its clients work by changing one address."""
