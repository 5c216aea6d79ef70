declare const SwaggerUIBundle: (options: object) => void;

// With a validator URL, Swagger UI would send the document's address to an outside service.
SwaggerUIBundle({ url: '/docs-json', dom_id: '#swagger-ui', validatorUrl: null });

export {};
