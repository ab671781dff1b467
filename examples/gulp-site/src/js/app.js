// Greets the visitor.
console.log('Welcome');
