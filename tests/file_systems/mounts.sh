# shellcheck shell=bash
# For each file system, make_NAME prepares it in the current folder, and mount_NAME mounts it at
# ./fs, which happens again after each night. A FUSE program's id goes into `daemon`.

# image MEBIBYTES MKFS...
image() {
  truncate -s "$1M" image && "${@:2}" image >/dev/null
}

in_background() {
  "$@" 2>>daemon.log &
  # shellcheck disable=SC2034
  daemon=$!
}

make_ext4() { image 200 mkfs.ext4 -q; }
mount_ext4() { mount -o loop image fs; }

make_xfs() { image 320 mkfs.xfs -q; }
mount_xfs() { mount -o loop image fs; }

# Each subvolume starts its inode numbers afresh.
make_btrfs() {
  image 300 mkfs.btrfs -q && mount_btrfs && mkdir fs/src || return
  for subvolume in src/one src/two backups restored; do
    btrfs -q subvolume create "fs/$subvolume" || return
  done
  umount fs
}
mount_btrfs() { mount -o loop image fs; }

make_overlayfs() {
  mkdir -p layers && image 200 mkfs.ext4 -q && mount -o loop image layers &&
    mkdir -p layers/{upper,work} lower/src/one && echo below >lower/src/one/lower
}
mount_overlayfs() {
  mount -t overlay -o "lowerdir=$PWD/lower,upperdir=$PWD/layers/upper,workdir=$PWD/layers/work" none fs
}

make_exfat() { modprobe -a loop exfat nls_utf8 && image 200 mkfs.exfat; }
mount_exfat() { mount -t exfat -o loop image fs; }

make_exfat_fuse() { image 200 mkfs.exfat && loop=$(losetup --find --show image); }
mount_exfat_fuse() { in_background mount.exfat-fuse -d "$loop" fs >/dev/null; }

# The server is a child of the client, and listens nowhere.
make_sshfs() {
  mkdir served && printf '#!/bin/sh\nexec /usr/lib/openssh/sftp-server\n' >server && chmod +x server
}
mount_sshfs() { in_background sshfs -f -o ssh_command="$PWD/server" "here:$PWD/served" fs; }

make_mergerfs() { mkdir branch1 branch2; }
mount_mergerfs() { in_background mergerfs -f -o minfreespace=1M "$PWD/branch1:$PWD/branch2" fs; }

make_rclone() { mkdir served; }
mount_rclone() {
  in_background env RCLONE_CONFIG=/dev/null rclone mount --cache-dir "$PWD/cache" "$PWD/served" fs
}

# These two change the machine's configuration, and so run only in the guest.

# Subvolumes that are seen through NFS repeat their inode numbers under one device number.
make_nfs() {
  [[ -n ${IN_GUEST:-} ]] && modprobe -a loop crc32c_generic btrfs nfsd nfsv4 && make_btrfs || return
  mkdir -p served /var/lib/nfs/v4recovery && mount -o loop image served || return
  : >/var/lib/nfs/etab
  : >/var/lib/nfs/rmtab
  echo "$PWD/served 127.0.0.1(rw,fsid=0,no_root_squash,insecure,no_subtree_check)" >/etc/exports
  mount -t nfsd none /proc/fs/nfsd && exportfs -r && rpc.mountd -N 2 -N 3 || return
  echo 10 | tee /proc/fs/nfsd/nfsv4{grace,lease}time >/dev/null
  rpc.nfsd -N 3 -H 127.0.0.1 4 && echo Y >/proc/fs/nfsd/v4_end_grace
}
mount_nfs() { mount.nfs4 127.0.0.1:/ fs -o vers=4.2,retry=0; }

make_smb() {
  [[ -n ${IN_GUEST:-} ]] || return
  modprobe -a loop crc32c_generic ext4 cifs nls_utf8 cmac sha512_generic ccm gcm ctr ghash-generic ecb seqiv
  mkdir -p served /etc/samba /var/{lib/samba/private,log/samba,cache/samba} /run/samba
  image 200 mkfs.ext4 -q && mount -o loop image served || return
  cat >/etc/samba/smb.conf <<END
[global]
interfaces = 127.0.0.1
bind interfaces only = yes
smb ports = 445
map to guest = bad user
load printers = no
disable spoolss = yes
[share]
path = $PWD/served
guest ok = yes
read only = no
force user = root
END
  smbd -D || return
  for _ in {1..60}; do
    (: <>/dev/tcp/127.0.0.1/445) 2>/dev/null && return
    sleep 1
  done
  return 1
}
mount_smb() { mount.cifs //127.0.0.1/share fs -o guest; }
