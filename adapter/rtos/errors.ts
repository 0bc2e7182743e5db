/** From the RTOS's `errno.h`, whose numbers are not POSIX's. */
export const ErrorNumber = {
  ECOMPARTMENTFAIL: 1,
  EPERM: 2,
  EAGAIN: 12,
  ENOMEM: 13,
  EINVAL: 22,
  ETIMEDOUT: 110,
  ENOTENOUGHSTACK: 140,
  ENOTENOUGHTRUSTEDSTACK: 141,
} as const;

/** "-ENOMEM", for a word that the allocator or the switcher returns in place of a pointer. */
export function errorName(word: number): string | undefined {
  const found = Object.entries(ErrorNumber).find(([, number]) => (word | 0) === -number);
  return found && `-${found[0]}`;
}
