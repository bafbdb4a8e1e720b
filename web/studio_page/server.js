// Requests to `voicewright record`. A failure's message says what to do.

const STOPPED = "The studio has stopped. Start voicewright record again.";

export async function request(path, query = {}, options = {}) {
  const reply = await fetch(`api/${path}?${new URLSearchParams(query)}`, options).catch((error) => {
    throw new Error(error.name === "TimeoutError" ? "The studio does not answer. Look at its terminal." : STOPPED);
  });
  if (reply.ok) return reply;
  const { error } = await reply.json().catch(() => ({}));
  throw new Error(error ?? `The studio failed (${reply.status}). Look at its terminal.`);
}

export async function ask(path, query, options) {
  return (await request(path, query, options)).json().catch(() => { throw new Error(STOPPED); });
}
