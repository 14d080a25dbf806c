// A file of its own, because the content security policy allows no script within a page.
SwaggerUIBundle({
  url: "/openapi.json",
  dom_id: "#api",
  deepLinking: true,
  docExpansion: "none",
  defaultModelsExpandDepth: -1, // each operation shows its own, and the list of all is slow to draw
  filter: true,
  validatorUrl: null, // or it would send our address to another host
});
