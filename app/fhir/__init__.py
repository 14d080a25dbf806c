"""Records as FHIR R4 resources, and back."""
