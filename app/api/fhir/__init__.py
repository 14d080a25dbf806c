"""The routes under /fhir. app.fhir does the work."""
