// Takes that are not yet on disk. They stay in the browser's database until they are.

const STORE = "takes";
const inMemory = new Map(); // Those that the database would not take.

const database = new Promise((resolve, reject) => {
  const request = indexedDB.open("voicewright-studio");
  request.onupgradeneeded = () => request.result.createObjectStore(STORE, { keyPath: "key" });
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});
database.catch(() => {});

async function transact(mode, use) {
  const transaction = (await database).transaction(STORE, mode, { durability: "strict" });
  const request = use(transaction.objectStore(STORE));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

/** Whether closing the page now would lose a take. */
export const isFragile = () => inMemory.size > 0;

export async function put(take) {
  inMemory.set(take.key, take);
  await transact("readwrite", (store) => store.put(take)).then(() => inMemory.delete(take.key), () => {});
}

export async function remove(take) {
  if (!inMemory.delete(take.key)) await transact("readwrite", (store) => store.delete(take.key));
}

/** Oldest first, those of other tabs included. */
export async function list() {
  const stored = await transact("readonly", (store) => store.getAll()).catch(() => []);
  return [...stored.filter((take) => !inMemory.has(take.key)), ...inMemory.values()].sort((a, b) => a.time - b.time);
}
