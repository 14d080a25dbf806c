"""REST, websocket and FHIR routes: a file per resource."""
