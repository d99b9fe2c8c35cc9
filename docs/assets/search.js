// The theme's search reads a leading dash as "without this word", so an option such as --seed
// would find nothing. Every query reaches the search's worker by this method.
{
  const post = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (message) {
    const isQuery = typeof message?.data === "string";
    const undashed = () => ({ ...message, data: message.data.replace(/(^|\s)-+/g, "$1") });
    post.call(this, isQuery ? undashed() : message);
  };
}
