export * from '@keyward/keyring-api';
export * from '@keyward/keyring-controller';
export * from '@keyward/keyring-hd';
export * from '@keyward/keyring-simple';
export * from '@keyward/vault';
